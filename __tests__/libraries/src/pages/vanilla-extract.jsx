import { Counter } from '../parts/counter';
import { title } from '../parts/title.css.ts';

export default () => (
  <>
    <h1 className={title}>vanilla-extract</h1>
    <Counter />
  </>
);
