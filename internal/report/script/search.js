// Search among the clusters' terms, and the ids and kept columns of the rows on the map.

// A cluster is found if the term weighs at least this share of what it does at most.
const LEAST_SHARE = 0.1;
const SHORTEST_STEM = 4;
const LONGEST_ENDING = 5;

const allTerms = data.clusters.flatMap(({ number, terms = [] }) =>
  terms.map(([name, weight]) => ({ number, name, weight, folded: name.toLowerCase() })));

// findTerms returns each cluster's heaviest term, of the closest kind of match that there is.
function findTerms(query) {
  const kinds = [
    (term) => term === query,
    (term) => term.startsWith(query),
    (term) => term.includes(query),
  ];
  // Last come the word's stems, the longest first, so that "football" finds "footbal".
  for (let length = query.length - 1; length >= Math.max(SHORTEST_STEM, query.length - LONGEST_ENDING); length--) {
    kinds.push((term) => term === query.slice(0, length));
  }
  for (const matches of kinds) {
    const found = new Map();
    for (const term of allTerms) {
      if (matches(term.folded) && term.weight > (found.get(term.number)?.weight ?? 0)) found.set(term.number, term);
    }
    const heaviest = Math.max(...[...found.values()].map((hit) => hit.weight));
    if (found.size > 0) return new Map([...found].filter(([, hit]) => hit.weight >= LEAST_SHARE * heaviest));
  }
  return new Map();
}

function startsAWord(query, text) {
  for (let at = text.indexOf(query); at >= 0; at = text.indexOf(query, at + 1)) {
    if (at === 0 || !/[\p{L}\p{N}]/u.test(text[at - 1])) return true;
  }
  return false;
}

// findRows returns the rows with that very id, else those with a word that starts with the query, else any that hold it.
function findRows(query) {
  const columns = data.map?.columns ?? [];
  for (const [searched, matches] of [
    [columns.slice(0, 1), (id) => id === query],
    [columns, (text) => startsAWord(query, text)],
    [columns, (text) => text.includes(query)],
  ]) {
    const rows = searched.flatMap(({ values }) => values.flatMap((value, row) => (matches(value.toLowerCase()) ? [row] : [])));
    if (rows.length > 0) return new Set(rows);
  }
  return new Set();
}

function search(text) {
  const query = text.trim().toLowerCase();
  if (query === "") return null;
  const terms = findTerms(query);
  const rows = findRows(query);
  return { terms, rows, clusters: new Set(terms.size > 0 ? terms.keys() : [...rows].map((row) => data.map.cluster[row])) };
}

function describeHits({ terms, rows }) {
  const parts = [];
  if (terms.size > 0) parts.push(`the term in ${counted(terms.size, "cluster")}`);
  if (rows.size > 0) parts.push(`${counted(rows.size, "row")} on the map`);
  return parts.length > 0 ? `Found ${parts.join(" and ")}` : "Nothing found";
}

function startSearch() {
  find("#search").addEventListener("input", (event) => update({ hits: search(event.target.value), selected: null }));
  watchers.push((change) => {
    if ("hits" in change) find("#found").textContent = state.hits ? describeHits(state.hits) : "";
  });
}
