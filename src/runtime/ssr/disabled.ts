// Takes the place of the bridges in a build with `ssr: false`.
export const renderHtml = undefined;
export const shellRenderer = undefined;
