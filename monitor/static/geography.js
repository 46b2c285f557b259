// The ground of a map with a geographic origin: the monitor's GeoJSON, and the user's own.

import { attempt, get } from "./api.js";
import { $, toast } from "./dom.js";
import { plural } from "./format.js";
import { project } from "./projection.js";
import { onDraw, redraw, view } from "./store.js";

const MAX_BYTES = 20e6;
const MAX_POINTS = 200_000;
const RETRY_MS = 5000;
// How deep each kind of geometry nests its positions, beyond a list of lines.
const LEVELS = {
  ...{ Point: 0, MultiPoint: 0, LineString: 0 },
  ...{ MultiLineString: 1, Polygon: 1, MultiPolygon: 2 },
};

/** Shapes have `lines` in metres, an `outline` of "point", "line" or "area", and properties.
 * The user's are `served`, from --geojson, or `own`, from this browser. */
export const ground = { shapes: [], served: [], own: [], reach: 0, revision: 0 };

export const usersShapes = () => [...ground.served, ...ground.own];

function shapesOf(geojson) {
  let points = 0;
  const place = ([lon, lat]) => {
    if (++points > MAX_POINTS) throw new Error(`it has over ${plural(MAX_POINTS, "point")}`);
    if (!(Math.abs(lat) <= 90 && Math.abs(lon) <= 720)) {
      throw new Error("a position is not a longitude and a latitude in degrees");
    }
    return project(view.state.origin, [lat, lon]);
  };
  const read = (part, properties) => {
    if (part === null) return [];
    const { type, features, geometries, geometry, coordinates } = part;
    if (type === "Feature") return read(geometry ?? null, part.properties);
    if (features ?? geometries) return (features ?? geometries).flatMap((k) => read(k, properties));
    if (!Object.hasOwn(LEVELS, type)) throw new Error("it is not GeoJSON");
    const nested = type === "Point" ? [[coordinates]] : [coordinates].flat(LEVELS[type]);
    const lines = nested.map((line) => line.map(place));
    const outline = type.endsWith("Point") ? "point" : type.endsWith("Polygon") ? "area" : "line";
    const { kind, code, name } = properties ?? {};
    return [{ lines, outline, kind, code, name: String(name ?? "") }];
  };
  return read(geojson);
}

function show(parts) {
  Object.assign(ground, parts).revision++;
  $("geojson-button").textContent = ground.own.length ? "Remove GeoJSON" : "GeoJSON";
  redraw();
}

async function load() {
  const answer = await get("geography").catch(() => null);
  if (!answer) return setTimeout(load, RETRY_MS);
  $("no-coasts").hidden = answer.has_coasts;
  const those = (areUsers) =>
    shapesOf({ features: answer.features.filter((f) => (f.properties.kind === "own") === areUsers) });
  show({ shapes: those(false), served: those(true), reach: answer.reach });
}

/** It never leaves the browser, which keeps it for the next visit if it has the room. */
async function add(file) {
  let text;
  try {
    if (file.size > MAX_BYTES) throw new Error(`it is over ${MAX_BYTES / 1e6} MB`);
    const own = shapesOf(JSON.parse((text = await file.text())));
    if (!own.length) throw new Error("it has no shapes");
    show({ own });
  } catch (failure) {
    const cause = failure.constructor === Error ? failure.message : "it is not GeoJSON";
    throw new Error(`Cannot show ${file.name}: ${cause}.`);
  }
  try {
    localStorage.setItem("geojson", text);
  } catch {
    toast(`${file.name} is too large to keep, so it is shown only until the page is closed.`);
  }
}

export function startGeography() {
  const input = $("geojson");
  input.onchange = () => attempt(add(input.files[0])).then(() => (input.value = ""));
  $("geojson-button").onclick = () => {
    if (!ground.own.length) return input.click();
    localStorage.removeItem("geojson");
    show({ own: [] });
  };
  onDraw(({ origin }) => {
    if (!origin || !$("geojson-button").hidden) return;
    $("geojson-button").hidden = false;
    show({ own: shapesOf(JSON.parse(localStorage.getItem("geojson"))) });
    load();
  });
}
