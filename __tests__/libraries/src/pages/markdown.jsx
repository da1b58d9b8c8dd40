import Markdown from 'react-markdown';
import { Counter } from '../parts/counter';
import '../parts/plain.css';

export default () => (
  <>
    <Markdown>{'# react-*markdown*'}</Markdown>
    <Counter />
  </>
);
