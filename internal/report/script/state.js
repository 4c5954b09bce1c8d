// What the reader has chosen, and helpers. The files of this folder are joined into one module.

const data = JSON.parse(document.getElementById("data").textContent);
const clusters = new Map(data.clusters.map((cluster) => [cluster.number, cluster]));

const state = {
  selected: null, // a Set of cluster numbers
  previewed: null, // the same, while an entry of the legend is pointed at
  hits: null, // the result of a search: {terms: Map of cluster to term, rows: Set, clusters: Set}
};
const watchers = [];

function update(change) {
  Object.assign(state, change);
  for (const watcher of watchers) watcher(change);
}

const find = (selector) => document.querySelector(selector);
const findAll = (selector) => [...document.querySelectorAll(selector)];
const clusterOf = (node) => Number(node.dataset.cluster);
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

// element is the one way in which text from the data reaches the page.
function element(tag, text = "") {
  const node = document.createElement(tag);
  node.textContent = text;
  return node;
}

function onlySelected() {
  return state.selected?.size === 1 ? [...state.selected][0] : null;
}

function toggleCluster(number) {
  update({ selected: onlySelected() === number || !clusters.has(number) ? null : new Set([number]) });
}

function showAll() {
  find("#search").value = "";
  update({ selected: null, previewed: null, hits: null });
}
