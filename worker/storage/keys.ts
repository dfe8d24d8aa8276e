/** No name that a user chose is ever part of an R2 key. */
export function objectKey(collectionUuid: string, objectId: string): string {
  return `${collectionUuid}/${objectId}`;
}
