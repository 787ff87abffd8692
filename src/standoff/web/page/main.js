// Starts the page. Each module that it imports draws its own part whenever the store changes.
import "./drawing/background.js";
import "./drawing/legend.js";
import "./drawing/moving.js";
import "./drawing/overlays.js";
import "./forms/dropping.js";
import "./panels/files.js";
import "./panels/header.js";
import "./panels/plan.js";
import "./panels/results.js";
import "./panels/study.js";
import "./panels/tabs.js";
import "./panels/trial.js";
import "./panels/turbines.js";
import { byId } from "./dom.js";
import { map } from "./drawing/map.js";
import { streetMapSwitch } from "./map/base.js";
import { get, refresh } from "./server.js";
import { store } from "./store.js";

store.forms = await get("forms");
byId("map-controls").append(streetMapSwitch(map, store.forms.streetMap));
await refresh();
// The user may come back from a spreadsheet that has changed a file.
addEventListener("focus", () => store.isCutOff || refresh());
