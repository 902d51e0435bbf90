// Two places, subgroups or periods side by side. report/comparisons.py describes its data.
const versus = document.getElementById("versus");
const signed = (value, places) => (value < 0 ? "−" : "+") + Math.abs(value).toFixed(places);

// The names, each side's answer and curve, the gap, and its causes.
function compared(chosen, key) {
  const { pairs, sides, gaps, why } = data.compare;
  const [answers, own, parts] = [sides, gaps, why].map(each => each[`${key} ${age.value}`] ?? {});
  const pair = pairs[versus.value.slice("pair".length)];
  if (versus.value.startsWith("pair")) {
    const at = `${versus.value} ${chosen}`;
    return [pair.names, pair.tables.map(table => answers[`${table} ${chosen}`]), own[at], parts[at]];
  }
  const both = [chosen, Number(versus.value)];
  const [one, other] = both.map(index => parts[`place ${index}`]);
  const swap = ([gap, lower, upper, ...rest]) => [-gap, upper && -upper, lower && -lower, ...rest];
  const reversed = own[both.join(" ")];
  return [
    both.map(index => data.places[index]),
    both.map(index => answers[`0 ${index}`]),
    reversed ? swap(reversed) : own[`${both[1]} ${chosen}`],
    one && other && one.map((value, at) => value - other[at]),
  ];
}

function worded([gap, lower, upper, places, unreliable]) {
  const ends = lower === null ? "" : ` (${signed(lower, places)} to ${signed(upper, places)})`;
  return signed(gap, places) + (unreliable ? "†" : "") + ends;
}

function showComparison(chosen) {
  const box = document.getElementById("compared");
  box.hidden = versus.value === "" || versus.value === String(chosen);
  if (box.hidden) return;
  for (const row of box.querySelectorAll("tbody tr")) {
    const [, answers, gap] = compared(chosen, row.dataset.question);
    const cells = [...answers.map(answer => answer?.[0]), gap && worded(gap)];
    cells.forEach((text, at) => { row.cells[at + 1].textContent = text ?? "–"; });
    row.setAttribute("aria-current", row.dataset.question === question().value);
  }
  const [names, answers, gap, parts] = compared(chosen, question().value);
  names.forEach((name, at) => {
    putAll(`#compared .side-${at}`, name);
    box.querySelector(`polyline.line-${at}`).setAttribute("points", answers[at]?.[1] ?? "");
  });
  document.getElementById("both-curves").hidden = !answers.some(answer => answer?.[1]);
  const whom = box.querySelector("tbody [aria-current=true] th").textContent;
  const verdict = !gap ? "" : gap[1] === null ? "It has no interval, so it may be chance."
    : gap[5] ? "That is a clear difference: its interval leaves out 0."
    : "That is not a clear difference: its interval includes 0.";
  putAll("#verdict", !gap ? "The data cannot tell how these two differ."
    : `${whom}, ${data.ages[age.value]}: ${names.join(" minus ")} is ${worded(gap)} years. ${verdict}`
      + (gap[4] ? " † It is unreliable, since too few people in the data moved." : ""));
  document.getElementById("why").hidden = !(gap && parts);
  const most = Math.max(...(parts ?? []).map(Math.abs), 1e-9);
  all("#why li").forEach((item, at) => {
    const share = 50 * (parts?.[at] ?? 0) / most;
    item.hidden = Math.abs(share) < 1e-4;
    put(item, "years", signed(parts?.[at] ?? 0, Math.min(Math.max(1 - Math.floor(Math.log10(most)), 1), 5)));
    item.style.cssText = `--lost: ${Math.max(-share, 0)}%; --gained: ${Math.max(share, 0)}%`;
  });
}
