/** Low, so that the soak's oversized bodies are cheap to send. */
export const options = { maxBodyBytes: 64 * 1024 };
