// The page's own words for what nodes name otherwise.

export const isTouch = matchMedia("(hover: none)");

const PHASES = {
  idle: "at rest",
  playing: "running",
  tracking: "on the plan",
  returning: "going to the start",
  approaching: "moving clear",
  killed: "motors cut",
};

export const phaseInWords = (phase) => (Object.hasOwn(PHASES, phase) ? PHASES[phase] : phase.replaceAll("_", " "));

/** The lesson's sentences name keys, as the terminal shares them. A touch screen has buttons instead. */
export function forThisScreen(text, { scene, lesson }) {
  if (!isTouch.matches || !scene) return text;
  const phrases = [
    [/\bEnter (?:\w+s) there\b/g, `${scene.verb} goes there`],
    [new RegExp(`\\bEnter ${scene.does}\\b`, "g"), `tap ${scene.verb} to ${scene.verb.toLowerCase()}`],
    [/\bSpace stops it\b/g, "Stop halts it"],
    [/\bPress Y again\b/g, "Tap Accept again"],
    [/\bY accepts it\b/g, "Accept keeps it"],
    [/\bY ends\b/g, "Accept ends"],
    [/\b[pP] previews it\b/g, "Preview shows it"],
    [/\b(?:O|APPROVE) approves it\b/g, "Tap Approve"],
    [/\bpress u\b/g, "tap Undo"],
    [/\bu goes back\b/g, "Undo goes back"],
    [/(?<=^| )\+ (?=[a-z])/g, `${lesson?.learns_rules ? "Features" : "Widen"}, under More, `],
    [/\b(?:[Pp]ress|with) (?:a|the) yellow key(s?)\b/g, (words) => words.replace(/[Pp]ress/, "tap").replace("key", "button")],
    [/\b[Cc]lick/g, "tap"],
    [/(?<=^|[.!?] )tap\b/g, "Tap"],
  ];
  return phrases.reduce((said, [pattern, words]) => said.replace(pattern, words), text);
}
