import { register } from '../run/program/register.js'

register()
