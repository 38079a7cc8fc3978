// The words of a permission such as `users-modify`, and what they mean to Windows.

export const trusteeSids = {
  admins: 'S-1-5-32-544',
  authusers: 'S-1-5-11',
  creatorowner: 'S-1-3-0',
  everyone: 'S-1-1-0',
  guests: 'S-1-5-32-546',
  iisiusrs: 'S-1-5-32-568',
  networkservice: 'S-1-5-20',
  powerusers: 'S-1-5-32-547',
  service: 'S-1-5-19',
  system: 'S-1-5-18',
  users: 'S-1-5-32-545',
}

export const fileAccessMasks = { full: 0x1f01ff, modify: 0x1301bf, readexec: 0x1200a9 } as const
export const keyAccessMasks = { full: 0xf003f, modify: 0x3001f, read: 0x20019 } as const
