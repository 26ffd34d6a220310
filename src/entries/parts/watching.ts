// For a Reloader with reloading on.
export { keepTypesFresh } from '../../generate/types/keep-types-fresh.js'
export { ChangeDetector } from '../../reload/changes/change-detector.js'
export { Leaks } from '../../reload/leaks/leaks.js'
export { Survival } from '../../reload/survival.js'
