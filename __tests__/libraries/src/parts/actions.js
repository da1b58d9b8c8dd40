'use server';

export async function addClick(clicks) {
  return Number(clicks) + 1;
}
