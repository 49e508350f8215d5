/** Importing node:http evaluates all its exports, and from Node 22 on one of them loads undici, which takes 13 MiB. */
export const http = process.getBuiltinModule('node:http');
