'use client';
import { useForm, useWatch } from 'react-hook-form';
import { addClick } from './actions';

export function ClickForm() {
  const { control, handleSubmit, register, setValue } = useForm({ defaultValues: { clicks: 0 } });
  return (
    <form onSubmit={handleSubmit(async ({ clicks }) => setValue('clicks', await addClick(clicks)))}>
      <input {...register('clicks')} />
      <button id="try">{`${useWatch({ control, name: 'clicks' })} clicks`}</button>
    </form>
  );
}
