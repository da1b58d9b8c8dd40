export const quote = (value: unknown): string => JSON.stringify(value);

/** Spells an export name. Only those that need quotes get them, since older parsers refuse quotes. */
export const exportSpelling = (name: string): string =>
  /^[A-Za-z_$][\w$]*$/.test(name) ? name : quote(name);
