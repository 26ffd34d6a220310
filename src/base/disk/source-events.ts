/** Hears which files the code of this process comes from. It is told before they are read, so it misses no save. */
export interface SourceObserver {
  willRead(file: string): void
  /** A file is looked for at this path, and may not be there. */
  willLookAt(path: string): void
  /** The project's code asks for a package. There is no file if that is not installed. */
  wantsPackage(specifier: string, importer: string, file: string | undefined, isImport: boolean): void
  /** From now on, some changes can be taken in without a restart. */
  hasReloader?(): void
}

export const observed: { by: SourceObserver | undefined } = { by: undefined }
