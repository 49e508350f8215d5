// The kernel: all the work that touches every byte. It allocates nothing, and its rules reach it as tables.
import { prepareVectors } from './vectors';

export { checkValue } from './checks';
export { inspect, sift } from './inspect';
export { writeRecords, written } from './records';
export { splitCri, splitDocker, splitPlain, splitEnd } from './split';
export { checkText, findByte } from './text';

prepareVectors();
