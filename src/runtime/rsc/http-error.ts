/** A request that is refused. The message is safe to send. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export const malformed = (): HttpError => new HttpError(400, 'The request body is malformed.');
