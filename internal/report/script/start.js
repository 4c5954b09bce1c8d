// The class shows the controls, which are of no use without this script.
document.body.classList.add("live");
if (data.map) startMap();
startClusters();
startSearch();
for (const button of findAll("#clear, #filtered button")) button.addEventListener("click", showAll);
document.addEventListener("keydown", (event) => event.key === "Escape" && showAll());
