import { start } from '../dev/inside/supervised.js'
import { Spare } from '../dev/spare/spare.js'

start(() => new Spare())
