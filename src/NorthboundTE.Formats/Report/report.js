/** Rows are added this many at a time, since a table of all changes would stall the browser. */
const PAGE = 200;

/** Close enough to tell the switches of the densest map apart. */
const MOST_ZOOM = 16;

/** From this zoom, a dense map has room for its switches' names. */
const NAMES_FROM_ZOOM = 3;

/** A pointer that has moved further than this, in pixels, has dragged the map and not clicked on it. */
const MOST_CLICK_TRAVEL = 4;

/** The load in a link's title, as in "west/1 -> east/1: 80% of 1 Gbit/s". */
const LOAD_IN_TITLE = /[^ ]+(?= of [^:]*$)/;

/** Pans and zooms all maps together, so that they always show the same place. */
function linkMaps(maps) {
  const { width, height } = maps[0].viewBox.baseVal;
  const view = { x: 0, y: 0, zoom: 1 };
  const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

  function show(x, y, zoom) {
    Object.assign(view, { x: clamp(x, 0, width - width / zoom), y: clamp(y, 0, height - height / zoom), zoom });
    for (const map of maps) {
      map.setAttribute("viewBox", `${view.x} ${view.y} ${width / zoom} ${height / zoom}`);
      map.style.setProperty("--zoom", zoom);
      map.classList.toggle("close", zoom >= NAMES_FROM_ZOOM);
    }
  }

  function zoomAt(map, event, factor) {
    const pointer = new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());
    const zoom = clamp(view.zoom * factor, 1, MOST_ZOOM);
    const x = pointer.x - ((pointer.x - view.x) * view.zoom) / zoom;
    const y = pointer.y - ((pointer.y - view.y) * view.zoom) / zoom;
    show(x, y, zoom);
  }

  for (const map of maps) {
    map.addEventListener("dblclick", (event) => zoomAt(map, event, event.shiftKey ? 0.5 : 2));
    map.addEventListener("wheel", (event) => {
      if (event.ctrlKey || event.metaKey) {
        event.preventDefault();
        zoomAt(map, event, 2 ** clamp(-event.deltaY / 100, -0.5, 0.5));
      }
    }, { passive: false });
    map.addEventListener("pointermove", (event) => {
      if (event.buttons === 1) {
        const scale = map.getScreenCTM().a;
        show(view.x - event.movementX / scale, view.y - event.movementY / scale, view.zoom);
      }
    });
  }
}

/** Returns a function that redraws a figure's map with a cable cut, or as it was for null. */
function cutPainter(figure) {
  const cuts = JSON.parse(figure.querySelector("script").textContent);
  const outcome = figure.querySelector(".outcome");
  const replaced = new Map();

  /** Puts a copy in an element's place, so that the original can come back untouched. */
  function replace(selector) {
    const original = figure.querySelector(selector);
    const copy = original.cloneNode(true);
    original.replaceWith(copy);
    replaced.set(copy, original);
    return copy;
  }

  function paint(link, cable, [loadClass, load, arrow, figureText, figureClasses]) {
    const path = replace(`[data-link="${link}"]`);
    const title = path.querySelector("title");
    const isCut = path.dataset.cable === cable;
    path.setAttribute("class", `link ${isCut ? "cut" : loadClass}`);
    title.textContent = title.textContent.replace(LOAD_IN_TITLE, isCut ? "cut, 0%" : load);
    if (arrow) {
      const badge = replace(`[data-figure="${link}"]`);
      badge.setAttribute("class", figureClasses);
      badge.querySelector("text").textContent = figureText;
      // A cut link keeps its outline, so that a second click in the same spot finds it.
      if (!isCut) {
        path.setAttribute("d", arrow);
      }
    }
  }

  return (cable) => {
    replaced.forEach((original, copy) => copy.replaceWith(original));
    replaced.clear();
    const { caption = "", alarming = false, looks = {} } = cuts[cable] ?? {};
    outcome.textContent = caption.replaceAll(" -> ", " → ");
    outcome.classList.toggle("alarming", alarming);
    for (const [link, look] of Object.entries(looks)) {
      paint(link, cable, look);
    }
  };
}

/** A click on a link cuts its cable in every figure, and a second click or Escape brings it back. */
function cutOnClick(figures) {
  const painters = figures.map(cutPainter);
  let shown = null;
  let pressed = { x: 0, y: 0 };

  function show(cable) {
    shown = cable;
    painters.forEach((paint) => paint(cable));
  }

  for (const figure of figures) {
    figure.addEventListener("pointerdown", ({ x, y }) => {
      pressed = { x, y };
    });
    figure.addEventListener("click", ({ target, x, y }) => {
      const cable = target.closest("[data-cable]")?.dataset.cable;
      if (cable && Math.hypot(x - pressed.x, y - pressed.y) <= MOST_CLICK_TRAVEL) {
        show(cable === shown ? null : cable);
      }
    });
  }
  document.addEventListener("keydown", ({ key }) => {
    if (key === "Escape") {
      show(null);
    }
  });
}

/** Lists the changes that hold every word typed. A leading @"name" keeps to that one switch. */
function listChanges(section) {
  const input = section.querySelector("input");
  const count = section.querySelector("output");
  const body = section.querySelector("tbody");
  const more = section.querySelector("button");
  const changes = JSON.parse(section.querySelector("script").textContent)
    .map((cells) => ({ cells, text: cells.slice(0, -1).join(" ").toLowerCase() }));
  const kinds = { "+": "add", "~": "modify", "-": "remove" };
  let found = [];

  function showMore() {
    for (const { cells } of found.slice(body.rows.length, body.rows.length + PAGE)) {
      const row = body.insertRow();
      row.className = kinds[cells[0]];
      for (const cell of cells) {
        row.insertCell().textContent = cell.replaceAll(" -> ", " → ");
      }
    }
    more.hidden = body.rows.length === found.length;
  }

  function search() {
    const query = input.value.toLowerCase().replaceAll("→", "->");
    const [, name, rest] = query.match(/^(?:@"(.*)")?(.*)$/);
    const words = rest.split(/\s+/).filter(Boolean);
    const isOnSwitch = ({ cells }) => !name || cells[1].toLowerCase() === name;
    const hasEveryWord = ({ text }) => words.every((word) => text.includes(word));
    found = changes.filter((change) => isOnSwitch(change) && hasEveryWord(change));
    count.value = `${found.length.toLocaleString("en")} of ${changes.length.toLocaleString("en")}`;
    body.replaceChildren();
    showMore();
  }

  input.addEventListener("input", search);
  more.addEventListener("click", showMore);
  document.addEventListener("click", (event) => {
    const name = event.target.closest("[data-switch]")?.dataset.switch;
    if (name) {
      input.value = `@"${name}" `;
      search();
      section.scrollIntoView({ behavior: "smooth" });
    }
  });
  search();
}

const maps = [...document.querySelectorAll(".map")];
if (maps.length > 0) {
  linkMaps(maps);
}
cutOnClick([...document.querySelectorAll("figure:has(.outcome)")]);
document.querySelectorAll("#changes").forEach(listChanges);
