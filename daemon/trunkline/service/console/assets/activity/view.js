import { noPlan } from "../lib/region.js";

export const view = () => noPlan();
