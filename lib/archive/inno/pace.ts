export { Pacer } from '../pace'
