// A program that uses each export, for the type checker alone.

import { BolzError, type Bytes, DecompressionStream, Decompressor, type ErrorCode, type Options, decompress } from "bolz";

declare const packed: Bytes;
declare const body: ReadableStream<Uint8Array>;
const options: Options = { dictionary: new ArrayBuffer(0), outputLimit: 1 };

// A `Blob` takes no view of a shared buffer.
export const blob: Blob = new Blob([decompress(packed, options), new Decompressor(options).decompress(packed)]);
export const buffer: ArrayBuffer = decompress(packed).buffer;
export const response: Response = new Response(body.pipeThrough(new DecompressionStream(options)));
export const code: ErrorCode = new BolzError("memory", "").code;

export class Subclass extends DecompressionStream {}
export const subclass: TransformStream<Bytes, Uint8Array> = new Subclass();
export const standIn: DecompressionStream = new TransformStream();

// @ts-expect-error Content is bytes, not `any`.
export const text: string = decompress(packed);
// @ts-expect-error Input is bytes, not `any`.
decompress("text");
