// Groups folders that are named by words. Their names may say nothing, so what they hold decides.
import { foldersOf, kindsIn, layoutOf, likeness, plainKindsAmong } from "./contents.ts";
import { alikeEnough, CREDIT, enoughNames, LONGEST_LIST } from "./evidence.ts";
import { looseSeries, openPattern, type Sorted } from "./families.ts";
import { closedGroup, MOST_CHOICES, openGroupOf, presenceOf, seriesGroups } from "./groups.ts";
import { allSame, groupBy, spread, sum } from "./lists.ts";
import { entriesOf, type Group, isFixture, type Place, type Series } from "./place.ts";
import { sharedShare, Template, wholeSpan } from "./template.ts";

/** Each folder is compared with this many layouts at most. */
const MOST_LAYOUTS = 50;
/** From this many folders on, a crowd also takes those that are only somewhat like it. */
const LARGE_CROWD = 8;
const MOST_CROWDS = 3;

/** One pattern for each crowd of folders that hold the same kinds of file. */
export function openFolders(place: Place): Sorted {
  const groups: Group[] = [];
  const taken = new Set<Series>();
  const fixtures = place.folders.filter((series) => isFixture(series, place));
  const recurring = fixtures.length >= LARGE_CROWD ? crowdAmong(fixtures, place) : new Set<Series>();
  let loose = [...new Set([...looseSeries(place.folders, place), ...(recurring.size >= LARGE_CROWD ? recurring : [])])];
  for (let round = 0; round < MOST_CROWDS && loose.length > 1; round++) {
    const crowd = crowdAmong(loose, place);
    const group = crowdGroup([...crowd], place);
    loose = loose.filter((series) => !crowd.has(series));
    if (!group) continue;
    groups.push(group);
    for (const series of crowd) taken.add(series);
  }
  return { groups, rest: place.folders.filter((series) => !taken.has(series)) };
}

/** A large crowd shares one node even if its names are a fixed list. */
function crowdGroup(crowd: Series[], place: Place): Group | null {
  const large = crowd.length >= LARGE_CROWD;
  // Words that each head a few numbered folders are the conditions of a study, and more will come.
  const repeated = place.examples.length === 1 && sum(crowd, ({ entries }) => Number(entries.length > 1)) > 1;
  const trust = repeated ? 2 : large || holdSameFiles(crowd) ? 1.5 : 1;
  const pattern = openPattern(crowd, place, trust);
  if (pattern) return openGroupOf(entriesOf(crowd), pattern, place);
  return large && crowd.length <= LONGEST_LIST ? listGroup(crowd, place) : null;
}

function listGroup(family: Series[], place: Place): Group | null {
  const names = sum(family, ({ entries }) => entries.length);
  if (family.length < 2 || !enoughNames(names, place) || !alikeEnough(sharedShare(family), CREDIT.text, place))
    return null;
  return closedGroup(family, place, new Template().write(family.map(wholeSpan)));
}

/** The folders whose files are mostly of the kinds that go with the commonest kind. */
function crowdAmong(loose: Series[], { settings }: Place): Set<Series> {
  const large = loose.length >= LARGE_CROWD;
  const sampled = spread(loose, 200);
  const plainKind = plainKindsAmong(sampled);
  const kindsOf = (series: Series): Map<string, number> => kindsIn(series, large, plainKind);
  const polled = sampled.map((series) => [...kindsOf(series).keys()]);
  const [commonest] = [...groupBy(polled.flat(), (kind) => kind)].sort((a, b) => b[1].length - a[1].length);
  const voters = polled.filter((kinds) => commonest && kinds.includes(commonest[0]));
  const votes = groupBy(voters.flat(), (kind) => kind);
  const usual = (kind: string): boolean => (votes.get(kind)?.length ?? 0) >= Math.max(2, voters.length * 0.4);
  const fits = loose.map((series) => sum(kindsOf(series), ([kind, share]) => (usual(kind) ? share : 0)));
  const core = loose.filter((_, at) => (fits[at] as number) >= settings.similarity_threshold - 1e-9);
  const dominant = core.length >= LARGE_CROWD && core.length * 2 >= loose.length;
  return new Set(dominant ? loose.filter((_, at) => (fits[at] as number) > 0) : core);
}

/** Several files of the very same names mark folders as runs of one thing. */
function holdSameFiles(crowd: Series[]): boolean {
  const folders = spread(crowd, 10).flatMap(foldersOf);
  return (
    folders.every(({ files }) => files.length >= 2) && allSame(folders, ({ files }) => files.slice(0, 50).join("/"))
  );
}

/** Folders of one layout share a node that lists their names. */
export function closedFolders(all: Series[], place: Place): Group[] {
  // One example cannot show that sub-control01/ and sub-patient01/ are both needed, and to repeat their contents is long.
  const kindOf = (series: Series): unknown => {
    const [first, second] = series.fields;
    const isRun = place.examples.length === 1 && second !== undefined && series.entries.length > 1;
    return isRun ? `/${first?.shape}` : presenceOf(series, place);
  };
  const kinds = groupBy(all, kindOf);
  return [...kinds.values()]
    .flatMap((kind) => (kind.length > 1 ? byLayout(kind, place) : [kind]))
    .flatMap((family) => listGroup(family, place) ?? family.flatMap((series) => seriesGroups(series, place)));
}

function byLayout(all: Series[], place: Place): Series[][] {
  const clusters: { layout: Set<string>; family: Series[] }[] = [];
  for (const series of all) {
    const layout = layoutOf(series, isFixture(series, place));
    const fits = (other: (typeof clusters)[number]): boolean =>
      other.family.length < MOST_CHOICES && likeness(layout, other.layout) >= place.settings.similarity_threshold;
    const cluster = clusters.slice(-MOST_LAYOUTS).find(fits);
    if (cluster) cluster.family.push(series);
    else clusters.push({ layout, family: [series] });
  }
  return clusters.map(({ family }) => family);
}
