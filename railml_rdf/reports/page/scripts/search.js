// Finds the findings that pass the filters, and the elements that a search names.

/** Returns a text without capitals and accents, so that "sud" finds "Süd". */
const plain = (text) => text.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "");
const wordsOf = (search) => plain(search).split(/\s+/).filter(Boolean);

/** Returns an element's id, its names in all languages, and its codes in registers. */
function namesOf(element) {
  const codes = () => element.properties.filter(([path]) => /^designator\S* \/ entry$/.test(path)).map(([, code]) => code);
  return (element.names ??= [element.id ?? "", ...(element.labels ?? []), ...codes()].map(plain));
}

function textOf(finding) {
  const { message, rule, file, line, more, places } = finding;
  return (finding.text ??= plain(`${message} ${rule || more.join(" ")} ${file}:${line}`)
    + places.map(({ subject }) => ` ${namesOf(subject).join(" ")}`).join(""));
}

function matchingFindings({ search, severity, rule, element }) {
  const words = wordsOf(search);
  // What has moved has changed, as the counts say.
  const hasLevel = ({ level }) => !severity || level === severity || (level === "moved" && severity === "changed");
  return findings.filter((finding) => hasLevel(finding)
    && (!rule || finding.rule === rule)
    && (!element || finding.element === element)
    && words.every((word) => textOf(finding).includes(word)));
}

/** Returns the elements whose names have all words, and the one that is surely meant, if any. */
function matchingElements({ search, plan }) {
  const words = wordsOf(search), whole = words.join(" ");
  if (!whole) return { hits: [] };
  // Both revisions have most elements, which are listed for the one that is shown.
  const isRepeat = (element) => element.plan.revision !== plan.revision && plan.byKey.has(element.key);
  const hits = allElements.filter((element) => {
    element.text ??= `${plain(element.name)} ${namesOf(element).join(" ")}`;
    return words.every((word) => element.text.includes(word)) && !isRepeat(element);
  });
  const rank = (element) => (element.id === search.trim() ? 0 : element.names.includes(whole) ? 2 : 4) + (element.plan !== plan);
  hits.sort((a, b) => rank(a) - rank(b));
  return { hits, meant: hits.length === 1 || (hits.length && rank(hits[0]) < 4) ? hits[0] : undefined };
}
