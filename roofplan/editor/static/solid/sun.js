// The sliders for the date and the hour, and the sun that they stand for.

import { byId } from "../dom.js";
import { look } from "../server.js";
import { currentLayout, on, store, update } from "../store.js";

const EQUINOX_DAY = 80;
const FIRST_HOUR = 10;
const [day, hour] = [byId("day"), byId("hour")];
let days = new Map(); // the sun's path on each that has been asked for

export const showsSun = () => store.view === "shadows" || store.view === "solid";

async function showSun() {
  byId("sun").hidden = !(showsSun() && currentLayout());
  if (byId("sun").hidden) return;
  const [wanted, known] = [day.valueAsNumber, days];
  if (!known.has(wanted)) known.set(wanted, look("sun", { day: wanted }));
  const path = await known.get(wanted);
  if (!path) known.delete(wanted);
  if (!path || wanted !== day.valueAsNumber || known !== days) return;
  const step = Math.round(hour.valueAsNumber * path.steps_an_hour);
  const minutes = Math.round((60 * step) / path.steps_an_hour);
  const twoDigits = (value) => String(value).padStart(2, "0");
  byId("day-text").textContent = new Date(2001, 0, wanted).toLocaleDateString("en-GB", {
    day: "numeric",
    month: "long",
  });
  byId("hour-text").textContent = `${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)} solar time`;
  const sun = path.vectors[step];
  byId("sun-text").textContent =
    sun[2] > 0 ? `Sun ${path.altitudes[step]}° high, bearing ${path.azimuths[step]}°` : "The sun is down.";
  update({ sun });
}

Object.assign(day, { value: EQUINOX_DAY, oninput: showSun });
Object.assign(hour, { step: 0.25, value: FIRST_HOUR, oninput: showSun });

on("layout faults", () => {
  if (store.held) return;
  days = new Map(); // the place or the bearing may have changed
  showSun();
});
on("view", showSun);
