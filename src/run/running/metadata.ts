import { warnOnce } from '../../base/warn.js'

/** Decorator metadata is handed to `Reflect.metadata`. Without that, the compiled code drops it without a word. */
export function warnIfMetadataIsLost(file: string): void {
  if ('metadata' in Reflect) return
  warnOnce(
    `${file} is compiled with emitDecoratorMetadata, but nothing stores the metadata. ` +
      "Run npm install reflect-metadata, and begin your entry with import 'reflect-metadata'.",
    { code: 'TYPEWERK_NO_METADATA' },
  )
}
