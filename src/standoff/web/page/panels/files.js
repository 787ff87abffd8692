// Downloads of the report and of the files for GIS and spreadsheets.
import { button, byId, caption, element, part, rebuild, toast } from "../dom.js";
import { jobOf, run } from "../jobs.js";
import { store, subscribe } from "../store.js";
import { otherStudies, revert } from "./header.js";

const FILES = [
  ["report.html", "Report", "one page, to read or to mail"],
  ["results.gpkg", "GeoPackage", "for QGIS or ArcGIS"],
  ["results.kmz", "KMZ", "for Google Earth"],
  ["results.geojson", "GeoJSON", "for web maps"],
  ["results.xlsx", "Workbook", "every grade and finding"],
  ["results.zip", "All files", "with the rasters"],
];
let making = null;

async function download(name) {
  if (!store.assessed || store.status.trial)
    return toast(
      store.assessed ? "A change is on trial. Accept it or drop it first." : "There is no assessment to report yet.",
      true,
    );
  const job = jobOf("report");
  if (!job?.isCurrent || (!job.result?.files && !making))
    making = run("report").finally(() => {
      if (!jobOf("report")?.isRunning) making = null;
    });
  const result = await (making ?? job.result);
  if (!result) return;
  if (result.error) return toast(result.error, true);
  if (!jobOf("report").isCurrent) return toast("The study changed while the report was made. Ask for it again.", true);
  if (!result.files.includes(name))
    return toast(`A study this large has no ${name}. The GeoPackage has its results.`, true);
  Object.assign(element("a"), { href: `download/${name}`, download: name }).click();
  toast(`${name} is among your downloads.`);
}

byId("report").onclick = () => download("report.html");

subscribe(() => {
  const { folder, file, unsaved, exists } = store.status;
  byId("report").ariaDisabled = !store.assessed || Boolean(store.status.trial);
  if (store.tab !== "files") return;
  rebuild(byId("files"), [folder, file, unsaved, exists], () => [
    part(
      "Download",
      [],
      caption("Of the study as it is on the page, saved or not."),
      element(
        "div",
        "files",
        ...FILES.map(([name, title, about]) =>
          button([element("b", "", title), element("span", "caption", about)], () => download(name), "item", name),
        ),
      ),
    ),
    part(
      "On disk",
      [],
      element("p", "", "The study is ", element("b", "", file), " in ", folder, "."),
      element("p", "", unsaved.length ? `Saving writes ${unsaved.join(" and ")}.` : exists ? "All is saved." : ""),
      unsaved.length && exists ? button("Go back to what is saved…", revert, "plain") : "",
      caption(
        "A workbook, a GIS file or a register is never changed. Its farm gets a CSV file with all of its columns.",
      ),
      otherStudies(),
    ),
  ]);
});
