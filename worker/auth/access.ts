// Who may do what.
import { SluiceError } from "../../contract/errors.ts";
import { ROLES, type Role } from "../../contract/wire/auth.ts";
import type { Grant } from "../db/tables.ts";
import type { Link } from "../links/tables.ts";

export interface Caller {
  /** The key's id. */
  id: string;
  role: Role;
  /** Both lists are null for a key that reaches everything, and neither is for any other. */
  projects: Grant[] | null;
  records: Grant[] | null;
  expires_at: number | null;
  /** Set if the caller holds a link and not a key. */
  link?: Link;
}

export const FIRST_ADMIN: Caller = { id: "admin", role: "admin", projects: null, records: null, expires_at: null };

export function forbidden(what: string, fix = "ask an admin for a key that can", holder = "key"): SluiceError {
  return new SluiceError("forbidden", `This ${holder} cannot ${what}; ${fix}.`);
}

export function hasRole(caller: Caller, role: Role): boolean {
  return ROLES.indexOf(caller.role) >= ROLES.indexOf(role);
}

export function requireRole(caller: Caller, role: Role, what = "do this"): void {
  if (!hasRole(caller, role))
    throw forbidden(`${what} with the role ${caller.role}`, `use a key with the role ${role}`);
}

export function reaches(grants: Grant[] | null, uuid: string | undefined): boolean {
  return grants === null || grants.some((grant) => grant.uuid === uuid);
}

/** Whether `key` reaches nothing that `caller` does not. */
export function isWithin(key: Pick<Caller, "projects" | "records">, caller: Caller): boolean {
  return (["projects", "records"] as const).every(
    (kind) => caller[kind] === null || key[kind]?.every((grant) => reaches(caller[kind], grant.uuid)),
  );
}
