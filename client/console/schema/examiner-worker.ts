import { expose } from "comlink";
import { examination } from "./examination.ts";

expose(examination);
