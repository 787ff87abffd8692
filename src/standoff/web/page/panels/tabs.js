// The tabs beside the map. The arrow keys go from one to the next.
import { byId } from "../dom.js";
import { store, subscribe, update } from "../store.js";

const tabs = [...byId("tabs").children];
const nameOf = (tab) => tab.getAttribute("aria-controls");

for (const [i, tab] of tabs.entries()) {
  tab.onclick = () => update({ tab: nameOf(tab) });
  tab.onkeydown = ({ key }) => {
    const next = tabs.at((i + ({ ArrowRight: 1, ArrowLeft: -1 }[key] ?? 0)) % tabs.length);
    if (next === tab) return;
    next.click();
    next.focus();
  };
}

subscribe(() => {
  for (const tab of tabs) {
    const isChosen = nameOf(tab) === store.tab;
    Object.assign(tab, { ariaSelected: isChosen, tabIndex: isChosen ? 0 : -1 });
    byId(nameOf(tab)).hidden = !isChosen;
  }
});
