// Shows the place, question and age that the reader chooses. Every figure was worded beforehand.
const data = JSON.parse(document.getElementById("data").textContent);
const [place, age, list] = ["place", "age", "ranking"].map(id => document.getElementById(id));
const all = selector => [...document.querySelectorAll(selector)];
const put = (parent, name, text) => { parent.querySelector("." + name).textContent = text; };
const putAll = (selector, text) => all(selector).forEach(each => { each.textContent = text; });
const items = new Map(all("#ranking li").map(item => [Number(item.dataset.place), item]));
const question = () => document.querySelector("[name=question]:checked");
const rankingOf = key => data.rankings[key][age.value];

function show() {
  const chosen = Number(place.value);
  for (const card of all(".answer")) {
    const rows = rankingOf(card.dataset.question);
    const [, years, interval, unreliable, rank, , , , , beside, range] = rows.find(row => row[0] === chosen) ?? [];
    put(card, "years", years ? `${years} years${unreliable ? "†" : ""}` : "Not known");
    put(card, "interval", interval ? `${card.dataset.level} interval: ${interval}` : "");
    put(card, "other", beside ? `${data.beside}: ${beside}` : "");
    if (list) put(card, "rank", rank ? `Rank ${rank} of ${rows.length}${range && ` (range ${range})`}` : "");
    card.classList.toggle("chosen", card.dataset.question === question()?.value);
  }
  for (const each of all("[data-curve]")) {
    const [line, band, share] = data.curves[age.value]?.[chosen]?.[each.dataset.curve] ?? ["", "", "not known"];
    each.querySelector("polyline")?.setAttribute("points", line);
    each.querySelector("polygon")?.setAttribute("points", band);
    if (each.tagName === "LI") put(each, "share", share);
  }
  putAll(".place-name", data.names[chosen]);
  putAll(".age-name", data.ages[age.value]);
  putAll("#trend", data.trends[age.value][chosen]);
  all("[data-about]").forEach(each => { each.hidden = Number(each.dataset.about) !== chosen; });
  for (const section of all("section:not(#methods)")) {
    section.hidden = !section.querySelector("article:not([hidden])");
    document.querySelector(`nav [href="#${section.id}"]`).hidden = section.hidden;
  }
  putAll("#heads", data.curves[age.value]?.[chosen]?.arrivals?.[3] ?? "");
  if (versus) showComparison(chosen);
  if (list) rankAll(chosen);
  const marked = all(".answers, #curve .share, #ranking li:not([hidden])");
  document.getElementById("dagger").hidden = !marked.some(each => each.textContent.includes("†"));
}

function rankAll(chosen) {
  putAll("#axis .end", `${data.ends[question().value][age.value]} years`);
  putAll(".question-name", question().parentNode.textContent.trim());
  const rows = new Map(rankingOf(question().value).map(row => [row[0], row]));
  items.forEach((item, index) => { item.hidden = !rows.has(index); });
  for (const [index, years, interval, unreliable, rank, lower, upper, middle, , , range] of rows.values()) {
    const item = list.appendChild(items.get(index));
    put(item, "rank", rank);
    put(item, "range", range);
    put(item, "years", years + (unreliable ? "†" : ""));
    put(item, "interval", interval);
    item.style.cssText = `--lower: ${lower}%; --upper: ${upper}%; --middle: ${middle}%`;
  }
  for (const tile of all("#map [data-place]")) {
    const row = rows.get(Number(tile.dataset.place));
    put(tile, "years", row?.[1] ?? "");
    put(tile, "mark", row?.[3] ? "†" : "");
    tile.querySelector(".years").style.setProperty("--letters", row?.[1].length ?? 1);
    tile.style.background = row ? data.shades[row[8]] : "";
    tile.classList.toggle("dark", row?.[8] > 2);
  }
  for (const each of all("[data-place]")) {
    each.setAttribute("aria-current", Number(each.dataset.place) === chosen);
  }
}

// The address holds the choices, so that a link opens on what its sender saw.
function choose() {
  const choices = { age: age.value };
  if (list) choices.place = data.places[place.value];
  if (question()) choices.question = question().value;
  if (versus?.value) choices.versus = versus.selectedOptions[0].text;
  history.replaceState(null, "", `#${new URLSearchParams(choices)}`);
  follow();
}

function follow() {
  const asked = new URLSearchParams(location.hash.slice(1));
  const unknown = [];
  for (const menu of [place, versus].filter(each => each && asked.get(each.id))) {
    const typed = asked.get(menu.id).trim();
    const name = (data.codes[typed.toUpperCase()] ?? typed).toLowerCase();
    const option = [...menu.options].find(each => each.text.toLowerCase() === name.replace(/\s+/g, " "));
    if (option) menu.value = option.value;
    else unknown.push(`“${typed}”`);
  }
  const shown = data.names[place.value];
  putAll("#unknown", unknown.length ? `This report does not have ${unknown.join(" or ")}. It is showing ${shown}.` : "");
  const group = asked.get("age")?.replace(" ", "+");  // as typed, 65+ reads as "65 "
  if (Object.hasOwn(data.ages, group)) age.value = group;
  all("[name=question]").forEach(each => { if (each.value === asked.get("question")) each.checked = true; });
  show();
}

document.addEventListener("change", choose);
for (const each of all("[data-place]")) {
  each.addEventListener("click", () => { place.value = each.dataset.place; choose(); });
}
// A click anywhere on a card chooses its question, unless it was to select some text.
for (const card of all(".answer:has(input)")) {
  card.addEventListener("click", () => {
    if (getSelection().isCollapsed) { card.querySelector("input").checked = true; choose(); }
  });
}
// A link in the page keeps the choices in the address. Back returns from it, and Tab goes on from it.
for (const link of all("a[href^='#']")) {
  link.addEventListener("click", event => {
    event.preventDefault();
    history.pushState(null, "", location.href);
    const section = document.getElementById(link.hash.slice(1));
    section.tabIndex = -1;
    section.focus({ preventScroll: true });
    section.scrollIntoView();
  });
}
let folded = [];
window.addEventListener("beforeprint", () => {
  folded = all("details:not([open])");
  folded.forEach(each => { each.open = true; });
});
window.addEventListener("afterprint", () => folded.forEach(each => { each.open = false; }));
all("#choices, #hint, #compare, [name=question]").forEach(each => { each.hidden = false; });
window.addEventListener("hashchange", follow);
window.addEventListener("pageshow", follow);  // a browser may restore earlier choices
follow();
