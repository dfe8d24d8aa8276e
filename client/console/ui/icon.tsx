import type { VNode } from "preact";

const RING = "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18z";
const TRAY = "M4 15v4a1 1 0 0 0 1 1h14a1 1 0 0 0 1-1v-4";

const STROKES = {
  folder: "M3 7a2 2 0 0 1 2-2h4l2 2.5h8a2 2 0 0 1 2 2V17a2 2 0 0 1-2 2H5a2 2 0 0 1-2-2z",
  file: "M14 3H7a2 2 0 0 0-2 2v14a2 2 0 0 0 2 2h10a2 2 0 0 0 2-2V8zM14 3v5h5",
  stack: "M12 4l9 4.5-9 4.5-9-4.5zM3 12.5l9 4.5 9-4.5M3 16.5l9 4.5 9-4.5",
  table: "M4 5h16v14H4zM4 10h16M10 5v14",
  upload: `${TRAY}M12 15V4M7.5 8.5L12 4l4.5 4.5`,
  download: `${TRAY}M12 4v11M7.5 10.5L12 15l4.5-4.5`,
  link: "M10 14l4-4M8.5 11l-3 3a3.2 3.2 0 0 0 4.5 4.5l3-3M15.5 13l3-3A3.2 3.2 0 0 0 14 5.5l-3 3",
  trash: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13M10 11v5M14 11v5",
  key: "M8 11a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9zM11.5 12.5L20 4M16.5 7.5l3 3",
  search: "M11 4a7 7 0 1 0 0 14 7 7 0 0 0 0-14zM16 16l4.5 4.5",
  clock: `${RING}M12 7v5l3 2`,
  plus: "M12 5v14M5 12h14",
  chevron: "M9 6l6 6-6 6",
  good: `${RING}M8 12.5l3 3 5-6`,
  bad: `${RING}M12 7.5V13M12 16.4v.1`,
  warn: "M12 4l9.5 16h-19zM12 10v4.5M12 17.4v.1",
  info: `${RING}M12 11v5.5M12 7.6v.1`,
};

export type IconName = keyof typeof STROKES;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class={`icon icon-${name}`} viewBox="0 0 24 24" aria-hidden="true">
      <path d={STROKES[name]} />
    </svg>
  );
}
