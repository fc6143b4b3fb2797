// esbuild makes a data URL of a font.
declare module '*.woff2' {
  const url: string;
  export default url;
}
