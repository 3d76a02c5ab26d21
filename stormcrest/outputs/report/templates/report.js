"use strict";
// The table of sites, the maps' pointer and the card of one site.
// Names reach the page only through textContent, so that they stay text.

const FIRST_ROWS = 15, MORE_ROWS = 200, PRINTED_ROWS = 500;
const REACH = 30; // pixels from the pointer within which a site is taken
const DO_NOT_DESIGN = 3; // the gravity of the gravest grade
const DECIMALS = { width: 0, depth: 1, years: 1 };

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const everyone = data.site.map((_, site) => site);
const partlySynthetic = data.synthetic.includes(0);
const flagsOf = (site) => data.flagSets[data.flags[site]];
data.width = data.crest.map((crest, site) =>
  [crest, data.lower[site], data.upper[site]].includes(null)
    ? null
    : (100 * (data.upper[site] - data.lower[site])) / crest,
);

function make(tag, className, ...children) {
  const element = Object.assign(document.createElement(tag), { className });
  element.append(...children);
  return element;
}

const fixed = (value, decimals) => (value === null ? "–" : value.toFixed(decimals).replace("-", "−"));
const gravestFirst = (names) => [...names].sort((a, b) => data.gravity[b] - data.gravity[a]);
const tags = (names) => gravestFirst(names).flatMap((name) => [make("code", `tag grade-${data.gravity[name] ?? 0}`, name), " "]);
const gravityOf = (flags) => Math.max(0, ...flags.map((name) => data.gravity[name]));
const crestCell = (crest, flags) => {
  const isUnfit = crest !== null && gravityOf(flags) === DO_NOT_DESIGN;
  return make("td", "", ...(isUnfit ? [make("span", "unfit", "Do not design"), " "] : []), fixed(crest, 2));
};
const grouped = (number) => number.toLocaleString("en");

// The table

const headers = [...byId("table").tHead.rows[0].cells];
const view = { key: "crest", falling: true, limit: FIRST_ROWS, sites: everyone, chosen: null };
const collator = new Intl.Collator("en", { numeric: true });

function comparer() {
  const sign = view.falling ? -1 : 1;
  if (view.key === "site") return (a, b) => sign * collator.compare(data.site[a], data.site[b]);
  const doubt = (flags) => 100 * gravityOf(flags) + flags.length; // by grade, and then by number
  const values = view.key === "flags" ? everyone.map((site) => doubt(flagsOf(site))) : data[view.key];
  // Sites with no value come last, either way.
  return (a, b) => (values[a] === null) - (values[b] === null) || sign * (values[a] - values[b]);
}

function arrange() {
  const wanted = byId("filter").value.trim().toLowerCase();
  const matches = (site) => `${data.site[site]} ${flagsOf(site).join(" ")}`.toLowerCase().includes(wanted);
  view.sites = everyone.filter(matches).sort(comparer());
  view.limit = FIRST_ROWS;
  for (const header of headers) {
    const order = view.falling ? "descending" : "ascending";
    header.ariaSort = header.dataset.key === view.key ? order : null;
  }
  showRows();
}

function cell(key, site) {
  if (key === "flags") return make("td", "text", ...tags(flagsOf(site)));
  if (key === "crest") return crestCell(data.crest[site], flagsOf(site));
  if (key !== "site") return make("td", "", fixed(data[key][site], DECIMALS[key] ?? 2));
  const button = make("button", "", make("bdi", "", data.site[site]));
  button.onclick = () => choose(site);
  const marks = partlySynthetic && data.synthetic[site] ? ["synthetic"] : [];
  return make("td", "text name", button, " ", ...tags(marks));
}

function showRows(limit = view.limit) {
  const shown = view.sites.slice(0, limit);
  const row = (site) =>
    make("tr", site === view.chosen ? "chosen" : "", ...headers.map((header) => cell(header.dataset.key, site)));
  byId("table").tBodies[0].replaceChildren(...shown.map(row));
  byId("count").textContent = `${grouped(shown.length)} of ${grouped(view.sites.length)} sites.`;
  byId("more").hidden = shown.length === view.sites.length;
}

for (const header of headers) {
  header.onclick = () => {
    const key = header.dataset.key;
    view.falling = key === view.key ? !view.falling : key !== "site";
    view.key = key;
    arrange();
  };
}
byId("filter").oninput = arrange;
byId("more").onclick = () => showRows((view.limit += MORE_ROWS));
addEventListener("beforeprint", () => showRows(Math.max(view.limit, PRINTED_ROWS)));
addEventListener("afterprint", () => showRows());

// The maps

const maps = [...document.querySelectorAll(".plane")].map((plane) => {
  const [west, south, east, north] = plane.dataset.box.split(",").map(Number);
  const [ring, tip] = [make("span", "ring"), make("span", "tip")];
  const across = (site) => (data.x[site] - west) / (east - west);
  const down = (site) => (north - data.lat[site]) / (north - south);
  const inside = (share) => share >= 0 && share <= 1;
  const placed = (site) =>
    site !== null && data.x[site] !== null && data.lat[site] !== null && inside(across(site)) && inside(down(site));

  function put(marker, site) {
    marker.hidden = !placed(site);
    if (marker.hidden) return;
    Object.assign(marker.style, { left: `${100 * across(site)}%`, top: `${100 * down(site)}%` });
  }

  function nearest(event) {
    const { left, top, width, height } = plane.getBoundingClientRect();
    // Few sites have large cells, which reach further.
    let [found, least] = [null, Math.max(REACH, Math.max(width, height) / Math.sqrt(everyone.length) / 1.4)];
    for (const site of everyone.filter(placed)) {
      const distance = Math.hypot(left + width * across(site) - event.clientX, top + height * down(site) - event.clientY);
      if (distance < least) [found, least] = [site, distance];
    }
    return found;
  }

  plane.onmousemove = (event) => {
    const site = nearest(event);
    put(tip, site);
    if (site !== null) tip.textContent = `${data.site[site]}: ${fixed(data.crest[site], 2)} m`;
  };
  plane.onmouseleave = () => put(tip, null);
  plane.onclick = (event) => {
    const site = event.target.closest(".pin") ? null : nearest(event);
    put(tip, null);
    if (site !== null) choose(site);
  };
  ring.hidden = tip.hidden = true;
  plane.append(ring, tip);
  return { mark: (site) => put(ring, site) };
});

// The card

function facts(site) {
  const degrees = (value, sides) => `${Math.abs(value)}° ${sides[+(value >= 0)]}`;
  const [lat, lon, depth, years] = ["lat", "lon", "depth", "years"].map((key) => data[key][site]);
  return [
    data.synthetic[site] && "Synthetic data",
    lat !== null && lon !== null && `${degrees(lat, "SN")}, ${degrees(lon, "WE")}`,
    depth !== null && `${grouped(depth)} m of water`,
    years && `${fixed(years, 1)} years observed`,
  ].filter(Boolean).join(" · ");
}

function choose(site) {
  const card = byId("card"), raised = new Set();
  const rows = data.periods.map((period, at) => {
    const [crest, lower, upper] = data.byPeriod[site][at];
    const flags = data.flagSets[data.flagsByPeriod[site * data.periods.length + at]];
    flags.forEach((name) => raised.add(name));
    const interval = lower === null ? "–" : `${fixed(lower, 2)} to ${fixed(upper, 2)}`;
    const numbers = [make("td", "", grouped(period)), crestCell(crest, flags), make("td", "", interval)];
    return make("tr", "", ...numbers, make("td", "text", ...tags(flags)));
  });
  const advice = [...byId("advice").content.children].filter((list) => raised.has(list.dataset.flag));
  card.querySelector("tbody").replaceChildren(...rows);
  card.querySelector(".flags").replaceChildren(...advice.map((list) => list.firstElementChild.cloneNode(true)));
  byId("card-name").textContent = data.site[site];
  byId("card-facts").textContent = facts(site);

  const number = data.detailed.indexOf(site) + 1;
  const quoted = `'${data.site[site].replaceAll("'", "'\\''")}'`;
  byId("card-link").hidden = !number;
  byId("card-link").firstElementChild.href = `#site-${number}`;
  byId("card-command").hidden = number > 0;
  byId("card-command").lastElementChild.textContent =
    `stormcrest report CATALOG --out site.html --run ${byId("all-sites").dataset.run} --site ${quoted}`;

  view.chosen = site;
  maps.forEach((map) => map.mark(site));
  showRows();
  card.hidden = false;
  card.focus({ preventScroll: true });
  card.scrollIntoView({ block: "nearest" });
}

arrange();
