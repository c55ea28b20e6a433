/** Bytes in any of their usual forms, a Node `Buffer` among them. */
export type Bytes = ArrayBufferLike | ArrayBufferView;

/**
 * A `Uint8Array` whose buffer is not shared: `Uint8Array<ArrayBuffer>`, in a form that TypeScript
 * before 5.7 reads too.
 */
export type Content = ReturnType<Uint8Array["slice"]>;

export interface Options {
  /** The dictionary that the data was made with. */
  dictionary?: Bytes | undefined;
  /** The old file, if the data is a patch. */
  patchFrom?: Bytes | undefined;
  /** Refuses content of more bytes than this. Set it for data that you do not trust. */
  outputLimit?: number | undefined;
  /** Refuses a block that needs more bytes of memory than this. */
  memoryLimit?: number | undefined;
}
