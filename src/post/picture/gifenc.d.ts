// The part of gifenc that we use. It ships no typings.
declare module "gifenc" {
  type Palette = number[][];
  const gifenc: {
    quantize(pixels: Uint8Array, colours: number): Palette;
    applyPalette(pixels: Uint8Array, palette: Palette): Uint8Array;
    GIFEncoder(): {
      writeFrame(
        indices: Uint8Array,
        width: number,
        height: number,
        options: { palette?: Palette; delay: number },
      ): void;
      finish(): void;
      bytesView(): Uint8Array;
    };
  };
  export default gifenc;
}
