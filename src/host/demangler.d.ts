export function readDemanglerWasm(): Uint8Array;
