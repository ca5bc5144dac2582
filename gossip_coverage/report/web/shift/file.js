// The file that `report` writes: the shift report, and at #research the researcher's view.

import { element } from "../../../drawing/web/element.js";
import { showShiftReport } from "./report.js";

const byId = (id) => document.getElementById(id);
const { report, csv } = JSON.parse(byId("shift-data").textContent);

/** The researcher's view is laid out only once it is asked for. */
function showWhatIsAsked() {
  const isResearch = location.hash === "#research" && byId("run").textContent !== "null";
  byId("shift-view").hidden = isResearch;
  byId("research-view").hidden = !isResearch;
  const player = byId("player");
  if (isResearch) player?.replaceWith(element("script", {}, player.textContent));
  scrollTo(0, 0);
}

showShiftReport(byId("shift"), report);
byId("print").onclick = () => print();
byId("export").href = URL.createObjectURL(new Blob([csv], { type: "text/csv" }));
byId("to-research").hidden = byId("run").textContent === "null";
addEventListener("hashchange", showWhatIsAsked);
showWhatIsAsked();
