// Shows the place, question and age that the reader chooses. Every figure was worded beforehand.
const data = JSON.parse(document.getElementById("data").textContent);
const [place, age] = ["place", "age"].map(id => document.getElementById(id));
const all = selector => [...document.querySelectorAll(selector)];
const put = (parent, name, text) => { parent.querySelector("." + name).textContent = text; };
const list = document.getElementById("ranking");
const items = new Map(all("#ranking li").map(item => [Number(item.dataset.place), item]));

function show() {
  const chosen = Number(place.value);
  const question = document.querySelector("[name=question]:checked");
  const rankingOf = key => data.rankings[key][age.value];
  for (const card of all(".answer")) {
    const rows = rankingOf(card.dataset.question);
    const [, years, interval, unreliable, rank, , , , , beside] = rows.find(row => row[0] === chosen) ?? [];
    put(card, "years", years ? `${years} years${unreliable ? "†" : ""}` : "Not known");
    put(card, "interval", interval ? `${card.dataset.level} interval: ${interval}` : "");
    put(card, "other", beside ? `${data.beside}: ${beside}` : "");
    put(card, "rank", rank ? `Rank ${rank} of ${rows.length}` : "");
    card.classList.toggle("chosen", card.dataset.question === question.value);
  }
  all(".place-name").forEach(each => { each.textContent = data.names[chosen]; });
  all(".age-name").forEach(each => { each.textContent = age.value; });
  all(".question-name").forEach(each => { each.textContent = question.parentNode.textContent.trim(); });
  document.getElementById("size-note").hidden = question.value !== "outsiders";
  // The trend is known for the first age alone.
  document.getElementById("trend").textContent = age.selectedIndex ? "" : data.trends[chosen];

  const rows = new Map(rankingOf(question.value).map(row => [row[0], row]));
  items.forEach((item, index) => { item.hidden = !rows.has(index); });
  for (const [index, years, interval, unreliable, rank, lower, upper, middle] of rows.values()) {
    const item = list.appendChild(items.get(index));
    put(item, "rank", rank);
    put(item, "years", years + (unreliable ? "†" : ""));
    put(item, "interval", interval);
    item.style.cssText = `--lower: ${lower}%; --upper: ${upper}%; --middle: ${middle}%`;
  }
  for (const tile of all("#map [data-place]")) {
    const row = rows.get(Number(tile.dataset.place));
    put(tile, "years", row ? row[1] + (row[3] ? "†" : "") : "");
    tile.style.background = row ? data.shades[row[8]] : "";
    tile.classList.toggle("dark", row?.[8] > 2);
  }
  for (const each of all("[data-place]")) {
    each.setAttribute("aria-current", Number(each.dataset.place) === chosen);
  }
}

document.addEventListener("change", show);
for (const each of all("[data-place]")) {
  each.addEventListener("click", () => { place.value = each.dataset.place; show(); });
}
all("#choices, #hint, [name=question]").forEach(each => { each.hidden = false; });
window.addEventListener("pageshow", show);  // a browser may restore earlier choices
