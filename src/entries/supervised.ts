import { start } from '../dev/inside/supervised.js'

start()
