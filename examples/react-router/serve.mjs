import { serve } from 'flightpack/serve';
import app from './dist/server/main.cjs';

await serve({ fetch: app.default });
