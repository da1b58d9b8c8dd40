import { ClickForm } from '../parts/hook-form';
import '../parts/plain.css';

export default () => (
  <>
    <h1>React Hook Form</h1>
    <ClickForm />
  </>
);
