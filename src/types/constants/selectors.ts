/** The arguments and results whose family depends on another argument, as the third of `fcntl` does on the command. */
import type { FunctionType } from "../model.js";
import { FILE_MODE } from "./sites.js";
import type { ConstantTable } from "./table.js";

/** The index of an argument, or the result. */
export type CallPlace = number | "return";

export interface SelectedFamily {
  readonly place: CallPlace;
  readonly family: string;
  /** Null for an unnamed argument that always has the family. */
  readonly when: { readonly argument: number; readonly value: bigint } | null;
}

type Selection = readonly [place: CallPlace, family: string, argument?: number, constant?: string];

const FCNTL: readonly Selection[] = [
  [2, "descriptor_flags", 1, "F_SETFD"],
  [2, "status_flags", 1, "F_SETFL"],
  ["return", "descriptor_flags", 1, "F_GETFD"],
  ["return", "open_flags", 1, "F_GETFL"],
];
const SOCKET_OPTIONS: readonly Selection[] = [
  [2, "socket_option", 1, "SOL_SOCKET"],
  [2, "ip_option", 1, "IPPROTO_IP"],
  [2, "ipv6_option", 1, "IPPROTO_IPV6"],
  [2, "tcp_option", 1, "IPPROTO_TCP"],
];

const SELECTIONS: Readonly<Record<string, readonly Selection[]>> = {
  fcntl: FCNTL,
  __fcntl_time64: FCNTL,
  getsockopt: SOCKET_OPTIONS,
  setsockopt: SOCKET_OPTIONS,
  open: [[2, FILE_MODE]],
  _open: [[2, FILE_MODE]],
  _wopen: [[2, FILE_MODE]],
  openat: [[3, FILE_MODE]],
  sem_open: [[2, FILE_MODE]],
  mq_open: [[2, FILE_MODE]],
  prctl: [[1, "signal", 0, "PR_SET_PDEATHSIG"]],
  syscall: [[2, "futex_operation", 0, "SYS_futex"]],
};

export function selectedFamiliesOf(name: string, type: FunctionType, table: ConstantTable): SelectedFamily[] {
  const selections = Object.hasOwn(SELECTIONS, name) ? SELECTIONS[name] : [];
  return selections.flatMap(([place, family, argument, constant]): SelectedFamily[] => {
    if (argument === undefined) return [{ place, family, when: null }];
    const choices = table.family(type.parameters[argument].type.constants ?? "")?.choices;
    const value = choices?.find((choice) => choice.name === constant)?.value;
    return value === undefined ? [] : [{ place, family, when: { argument, value } }];
  });
}
