/** Text from a binary or a file name stays text: none of it may steer a terminal or reorder a line. */

/** Control characters, line separators, and the marks that change the direction of writing. */
const STEERING = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;
const STEERING_BUT_LAYOUT = /[^\P{Cc}\n\t]|[\p{Bidi_Control}\u2028\u2029]/gu;

function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** The escapes are those of JSON, so a line of JSON keeps its meaning. */
export function printableLine(text: string): string {
  return text.replace(STEERING, escaped);
}

/** Keeps line ends and tabs. */
export function printableLines(text: string): string {
  return text.replace(STEERING_BUT_LAYOUT, escaped);
}
