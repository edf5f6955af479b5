// The job on show is the one in the address, so its link reopens it and Back returns to the one before.

import { setUpData } from "./dataset.js";
import { byId, copyOnClick, reporting } from "./dom.js";
import { follow } from "./job.js";
import { setUpModel, useDataset } from "./model.js";

const openLinkedJob = reporting(() => follow(new URLSearchParams(location.hash.slice(1)).get("job")));

setUpData(useDataset);
setUpModel((id) => (location.hash = `job=${id}`));
copyOnClick(byId("copy-link"), () => location.href);
addEventListener("hashchange", openLinkedJob);
openLinkedJob();
