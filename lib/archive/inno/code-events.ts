import { eventsAmong } from '../../script/code-events'

/** Setup finds an event's function by its name, so compiled code holds that name. */
export const codeEventsIn = (code: Buffer): string[] => eventsAmong(code.toString('latin1').match(/\w+/g) ?? [])
