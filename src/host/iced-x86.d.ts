import type * as Iced from "iced-x86";

export function loadIced(): typeof Iced;
