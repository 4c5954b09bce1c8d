// The legend, the terms of the selected cluster, the tree and the cards.

const LISTED_TERMS = 20;

function startLegend() {
  const legend = find(".legend");
  const entries = [...legend.children];
  for (const entry of entries) {
    const link = entry.firstElementChild;
    link.setAttribute("role", "button");
    link.addEventListener("click", (event) => {
      if (!data.map && !clusters.get(clusterOf(entry)).terms) return; // only its card has more to show
      event.preventDefault();
      state.previewed = null;
      toggleCluster(clusterOf(entry));
    });
    link.addEventListener("keydown", (event) => {
      if (event.key !== " ") return;
      event.preventDefault();
      link.click();
    });
    link.addEventListener("mouseenter", () => update({ previewed: new Set([clusterOf(entry)]) }));
    link.addEventListener("mouseleave", () => update({ previewed: null }));
  }
  watchers.push((change) => {
    if (!("hits" in change)) return;
    const hitOf = (entry) => state.hits?.terms.get(clusterOf(entry));
    const weightOf = (entry) => hitOf(entry)?.weight ?? 0;
    for (const hit of findAll(".hit")) hit.remove();
    for (const entry of entries) {
      entry.hidden = state.hits !== null && !state.hits.clusters.has(clusterOf(entry));
      if (!hitOf(entry)) continue;
      const hit = element("span", `${hitOf(entry).name} ${weightOf(entry).toFixed(3)}`);
      hit.className = "hit";
      entry.querySelector(".badge").after(hit);
    }
    legend.replaceChildren(...[...entries].sort((a, b) => weightOf(b) - weightOf(a)));
  });
}

function showTerms() {
  const cluster = clusters.get(onlySelected());
  const detail = find("#detail");
  detail.hidden = !cluster;
  if (!cluster) return;
  detail.style.setProperty("--c", cluster.colour);
  detail.classList.toggle("brief", !cluster.terms);
  find("#detail .badge").textContent = cluster.number;
  find("#detail a").href = `#cluster-${cluster.number}`;
  find("#ranking").hidden = !cluster.terms;

  const contrast = Number(find("#ranking input").value);
  const score = ([, own, others]) => own - contrast * others;
  const terms = [...(cluster.terms ?? [])].sort((a, b) => score(b) - score(a)).slice(0, LISTED_TERMS);
  const longest = Math.max(1e-9, ...terms.flatMap(([, own, others]) => [own, others]));
  find("#detail .weights").replaceChildren(...terms.map(([name, own, others]) => {
    const item = element("li");
    item.append(element("bdi", name), element("small", own.toFixed(3)));
    item.style.setProperty("--w", (100 * Math.max(own, 0)) / longest);
    item.style.setProperty("--o", (100 * Math.max(others, 0)) / longest);
    return item;
  }));
}

function startTree() {
  const leaves = findAll(".tree li").map(clusterOf);
  for (const joint of findAll(".tree circle")) {
    const choose = () => {
      update({ selected: new Set(leaves.slice(Number(joint.dataset.first), Number(joint.dataset.last) + 1)) });
      find("canvas")?.focus();
    };
    joint.setAttribute("tabindex", "0");
    joint.setAttribute("role", "button");
    joint.addEventListener("click", choose);
    joint.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      choose();
    });
  }
}

function markSelection() {
  for (const entry of findAll("li[data-cluster]")) {
    entry.firstElementChild.ariaCurrent = state.selected?.has(clusterOf(entry)) ? "true" : null;
  }
  showTerms();
  // scrollIntoView would move the page too.
  const legend = find(".legend");
  const current = legend.querySelector("[aria-current]")?.getBoundingClientRect();
  const frame = legend.getBoundingClientRect();
  if (current && (current.top < frame.top || current.bottom > frame.bottom)) legend.scrollTop += current.top - frame.top - 8;
}

// filterCards leaves the cards that a search found, or that a joint of the tree holds.
function filterCards() {
  const cards = findAll("article[data-cluster]");
  const group = state.selected?.size > 1 ? state.selected : null;
  for (const card of cards) {
    card.hidden = [group, state.hits?.clusters].some((shown) => shown && !shown.has(clusterOf(card)));
  }
  const shown = cards.filter((card) => !card.hidden).length;
  find("#filtered").hidden = shown === cards.length;
  find("#filtered span").textContent = `Showing ${shown} of ${counted(cards.length, "cluster")}.`;
  find("#clear").hidden = !state.selected && !state.hits;
}

function startClusters() {
  startLegend();
  startTree();
  watchers.push((change) => {
    if ("selected" in change) markSelection();
    if ("selected" in change || "hits" in change) filterCards();
  });
  find("#ranking input").addEventListener("input", showTerms);
  // A link must reach its card even if that is filtered out.
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href^='#cluster-']");
    if (link && !event.defaultPrevented && find(link.getAttribute("href"))?.hidden) showAll();
  });
}
