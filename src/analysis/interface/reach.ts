/** How far the code that is given a pointer may go from it. */

export interface Reach {
  /** The bytes from the pointer on that may be touched; infinite where there is no known bound. */
  end: number;
  /** The furthest of the accesses whose bounds are known. */
  boundedEnd: number;
  /** The same, without the reads that stop at the end of a string, as those of `strncmp` do. */
  certainEnd?: number;
  /** The same before the pointer: zero or less. */
  boundedStart: number;
  /** Bytes before the pointer may be touched too. */
  goesBack: boolean;
  /** It gets to code that may take it for anything, not merely an array of one type. */
  isOpaque: boolean;
  /** More than bytes are read at places that vary, so it is a table and no string. */
  isTable?: boolean;
  /** The size of all its steps and of all accesses at places that vary, or zero if they are not all alike. */
  elementSize?: number;
  /** The function's result may point there. */
  isReturned?: boolean;
}
