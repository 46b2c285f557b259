// Starts the page, once the monitor has said whether it is live or a replay.

import { get, startToken } from "./api.js";
import { startArea } from "./area.js";
import { startCharts } from "./charts.js";
import { $, element } from "./dom.js";
import { startEvents } from "./events.js";
import { startFaults } from "./faults.js";
import { startGeography } from "./geography.js";
import { startHeader } from "./header.js";
import { startLinks } from "./links.js";
import { startLive } from "./live.js";
import { startMap } from "./map.js";
import { startMatrix } from "./matrix.js";
import { startRadars } from "./radars.js";
import { startReplay } from "./replay.js";
import { startSpan } from "./span.js";
import { isReplay, isSearch, setState } from "./store.js";
import { startTargets } from "./targets.js";
import { startTheme } from "./theme.js";

async function firstState() {
  for (;;) {
    try {
      return await get("state");
    } catch (failure) {
      $("notices").replaceChildren(element("p", {}, failure.message));
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  }
}

startTheme();
startToken();
setState(await firstState());
document.body.classList.toggle("replay", isReplay());
document.body.classList.toggle("search", isSearch());
startHeader();
startGeography();
if (isSearch()) startArea();
startMap();
startSpan();
startEvents();
startCharts();
startMatrix();
startTargets();
startFaults();
startRadars();
startLinks();
if (isReplay()) startReplay();
else startLive();
