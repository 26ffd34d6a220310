// For a FileUpdateChecker.
export { FileList } from '../../watch/file-list.js'
export { Snapshot } from '../../watch/snapshot.js'
