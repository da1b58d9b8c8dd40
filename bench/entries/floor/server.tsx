import { renderToPipeableStream } from 'react-dom/server';
import { App } from '../App';

export default (req, res) => renderToPipeableStream(<App path={req.url} />).pipe(res);
