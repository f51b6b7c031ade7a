"use strict";
const map = document.getElementById("map");
if (map) {
  const tip = document.getElementById("tip");
  const view = map.viewBox.baseVal;
  const whole = { x: view.x, y: view.y, width: view.width, height: view.height };
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const under = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());
  const middle = () => ({ x: view.x + view.width / 2, y: view.y + view.height / 2 });

  const show = (x, y, share) => {
    const width = whole.width * share;
    const height = whole.height * share;
    const left = clamp(x, whole.x - width / 2, whole.x + whole.width - width / 2);
    const top = clamp(y, whole.y - height / 2, whole.y + whole.height - height / 2);
    map.setAttribute("viewBox", `${left} ${top} ${width} ${height}`);
    map.style.setProperty("--thin", Math.sqrt(share));
  };
  const showAll = () => show(whole.x, whole.y, 1);
  const zoom = (factor, about) => {
    const share = clamp(view.width / whole.width / factor, 0.001, 1);
    const change = (share * whole.width) / view.width;
    if (share === 1) showAll();
    else show(about.x - (about.x - view.x) * change, about.y - (about.y - view.y) * change, share);
  };
  const describe = (event) => {
    const module = event.target.closest("polygon");
    tip.hidden = !module;
    if (!module) return;
    tip.textContent = `${module.dataset.about}\n${module.parentNode.dataset.about}`;
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
    tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight)}px`;
  };

  let grabbed = null;
  map.addEventListener("wheel", (event) => {
    // With the whole site in view, scrolling down moves the page.
    if (event.deltaY > 0 && view.width >= whole.width) return;
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.25 : 0.8, under(event));
  }, { passive: false });
  map.addEventListener("pointerdown", (event) => {
    grabbed = under(event);
    describe(event);
  });
  map.addEventListener("pointermove", (event) => {
    if (!grabbed) return describe(event);
    const now = under(event);
    tip.hidden = true;
    show(view.x + grabbed.x - now.x, view.y + grabbed.y - now.y, view.width / whole.width);
  });
  map.addEventListener("pointerleave", (event) => { tip.hidden ||= event.pointerType === "mouse"; });
  for (const name of ["pointerup", "pointercancel"]) addEventListener(name, () => { grabbed = null; });
  addEventListener("scroll", () => { tip.hidden = true; });
  addEventListener("beforeprint", showAll);
  document.getElementById("zoom-in").addEventListener("click", () => zoom(1.6, middle()));
  document.getElementById("zoom-out").addEventListener("click", () => zoom(1 / 1.6, middle()));
  document.getElementById("zoom-all").addEventListener("click", showAll);
}
