/** The numbers and strings that a function's own code holds. Inputs made of them reach its special cases. */
import { toSigned } from "../../support/integers.js";

const MAX_ENTRIES = 256;
const MAX_WORD_LENGTH = 32;

export class Dictionary {
  readonly numbers: bigint[] = [];
  readonly characters: string[] = [];
  readonly words: string[] = [];

  addNumber(value: bigint): void {
    addOnce(this.numbers, value);
    if (value >= 9n && value < 0x7fn && (value >= 0x20n || value <= 10n))
      addOnce(this.characters, String.fromCharCode(Number(value)));
  }

  addWord(word: string): void {
    if (word === "" || word.length > MAX_WORD_LENGTH) return;
    addOnce(this.words, word);
    if (word.length <= 10) for (const character of word) addOnce(this.characters, character);
  }

  addConstant(bits: bigint, size: number): void {
    const value = toSigned(bits, size);
    this.addNumber(value);
    // A range is tested by adding the negative of its start.
    if (value < 0n) this.addNumber(-value);
  }
}

function addOnce<T>(list: T[], item: T): void {
  if (list.length < MAX_ENTRIES && !list.includes(item)) list.push(item);
}
