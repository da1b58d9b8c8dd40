import { findBrowser } from './browser.mjs';

// Once, before the workers start, since it may install one.
export default function globalSetup() {
  process.env.CHROME_PATH = findBrowser();
}
