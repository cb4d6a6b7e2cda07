// Unpacks the plans and the findings. On the page of changes, each change is a "finding".

const NOUN = document.body.dataset.noun;
const data = JSON.parse(byId("data").textContent);
const plans = data.plans.map(unpackPlan);
const findings = data.findings.map(unpackFinding);
const findingsByKey = withKeys(findings, ({ rule, file, message }) => digest(`${rule} ${file} ${message}`));
const allElements = plans.flatMap((plan) => [...plan.byKey.values()]);

/**
 * Each of a plan's `elements` is a symbol if it has a place, `at`. Its `subject` is the element that
 * it shows: itself, unless it is a further symbol, such as the old place of one that has moved.
 */
function unpackPlan(plan) {
  for (const line of [plan.tracks, plan.platforms, plan.gone, plan.pieces].flat()) {
    for (let i = 2; i < line.length; i++) line[i] += line[i - 2]; // They come as steps.
  }
  for (const element of plan.elements) {
    const subject = plan.elements[element.whole] ?? element;
    Object.assign(element, {
      plan, subject, findings: [],
      name: subject.name,
      title: subject.labels?.[0] ?? subject.id ?? "",
      group: plan.elements[element.group],
      lines: (element.pieces ?? []).map((number) => plan.pieces[number]),
      properties: (element.properties ?? []).map((number) => plan.properties[number]),
    });
    if (element.group) element.group.hasMembers = true;
    if (element.role) subject.otherPlace = element;
  }
  plan.symbols = plan.elements.filter(({ at }) => at);
  plan.byKey = withKeys(plan.elements.filter((each) => each.subject === each), ({ id }) => id ?? "");
  plan.routes = plan.elements.filter(({ route }) => route).sort((a, b) => a.title.localeCompare(b.title, "en"));
  return plan;
}

function unpackFinding([sort, line, message, numbers, more]) {
  const { level, mark, rule, element, file } = data.sorts[sort];
  const places = numbers.map(([plan, number]) => plans[plan].elements[number]);
  const finding = { level, mark, rule, element, file, line, message, places, more };
  for (const place of places) place.subject.findings.push(finding);
  return finding;
}

/** Gives each item the key by which the address names it. It still fits once other faults are mended. */
function withKeys(items, nameOf) {
  const byKey = new Map(), counts = new Map();
  for (const item of items) {
    const name = nameOf(item), count = (counts.get(name) ?? 0) + 1;
    counts.set(name, count);
    item.key = name && count === 1 ? name : `${name}~${count}`;
    byKey.set(item.key, item);
  }
  return byKey;
}

function digest(text) {
  let sum = 0;
  for (let i = 0; i < text.length; i++) sum = (sum * 1009 + text.charCodeAt(i)) % (2 ** 42 - 11);
  return sum.toString(36);
}
